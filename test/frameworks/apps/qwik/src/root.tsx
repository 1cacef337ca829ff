import { component$ } from '@builder.io/qwik';
import { QwikCityProvider, RouterOutlet } from '@builder.io/qwik-city';
import './shop.css';

export default component$(() => (
  <QwikCityProvider>
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>Shop</title>
      <link rel="icon" href="/img/logo.png" />
      <script dangerouslySetInnerHTML="window.tagRuns = (window.tagRuns || 0) + 1;" />
    </head>
    <body>
      <RouterOutlet />
    </body>
  </QwikCityProvider>
));
