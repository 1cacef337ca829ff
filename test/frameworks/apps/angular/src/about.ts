import { Component } from '@angular/core';

@Component({
  selector: 'app-about',
  template: '<h1 id="about">About us</h1><img src="img/p4.jpg" width="400" height="400" alt="Our first mug" />',
})
export default class About {}
