import { type ApplicationConfig, Component, provideBrowserGlobalErrorListeners, provideZonelessChangeDetection } from '@angular/core';
import { provideClientHydration, withEventReplay } from '@angular/platform-browser';
import { provideRouter, RouterLink, RouterOutlet } from '@angular/router';
import { Home } from './home';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterOutlet],
  template: `
    <nav>
      <img src="img/logo.png" width="32" height="32" alt="" />
      <a id="to-home" routerLink="/">Shop</a>
      <a id="to-about" routerLink="/about">About</a>
    </nav>
    <main><router-outlet /></main>
    <footer>Made by hand</footer>
  `,
})
export class App {}

export const appConfig: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideZonelessChangeDetection(),
    provideClientHydration(withEventReplay()),
    provideRouter([
      { path: '', component: Home },
      { path: 'about', loadComponent: () => import('./about') },
    ]),
  ],
};
