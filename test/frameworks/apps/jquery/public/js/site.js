jQuery(function ($) {
  $('#add').on('click', function () {
    $('#count').text(Number($('#count').text()) + 1);
  });

  $('#more').on('click', function () {
    $('#reviews').load('/reviews.html');
  });

  $('.slider').slick({ dots: true, lazyLoad: 'ondemand' });

  var $wall = $('.wall');
  $wall.imagesLoaded(function () {
    $wall.masonry({ itemSelector: '.tile', percentPosition: true }).addClass('is-ready');
  });
  $wall.magnificPopup({ delegate: 'a', type: 'image', gallery: { enabled: true } });

  window.readyAt = performance.now();
});
