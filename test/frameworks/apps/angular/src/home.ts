import { NgOptimizedImage } from '@angular/common';
import { afterNextRender, Component, signal } from '@angular/core';

@Component({
  selector: 'app-home',
  imports: [NgOptimizedImage],
  template: `
    <h1 id="home">Mugs</h1>
    <div class="cart">
      <button id="add" (click)="count.set(count() + 1)">Add to cart</button>
      <button id="more" (click)="showReviews()">Reviews</button>
      <b id="count">{{ count() }}</b> <span id="reviews">{{ text() }}</span>
    </div>
    <img class="hero" ngSrc="img/hero.jpg" width="1600" height="700" priority alt="Hero" />
    <div class="story">Thrown on the wheel.</div>
    <ul class="grid">
      @for (product of products; track product.name) {
        <li><img [ngSrc]="product.image" width="800" height="800" [alt]="product.name" /></li>
      }
    </ul>
  `,
  styles: '.cart { padding: 4px 12px; margin-bottom: 12px; background: #eef7f5; }',
})
export class Home {
  readonly products = [1, 2, 3, 4].map((n) => ({ name: `Mug ${n}`, image: `img/p${n}.jpg` }));
  readonly count = signal(0);
  readonly text = signal('');

  constructor() {
    afterNextRender(() => Object.assign(window, { readyAt: performance.now() }));
  }

  async showReviews() {
    this.text.set((await import('./reviews')).reviews());
  }
}
