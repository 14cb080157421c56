adapt_sources += files(
  'adapt.c', 'ask.c', 'band.c', 'choose.c', 'curves.c', 'decision.c', 'pairing.c', 'subbands.c', 'subconfigs.c',
  'controllers/estimator.c', 'controllers/outer_loop.c',
)
