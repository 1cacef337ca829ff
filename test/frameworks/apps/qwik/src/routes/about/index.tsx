import { component$ } from '@builder.io/qwik';

export default component$(() => <><h1 id="about">About us</h1><img src="/img/p4.jpg" width="400" height="400" alt="Our first mug" /></>);
