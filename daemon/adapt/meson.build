adapt_sources += files('adapt.c', 'ask.c', 'choose.c', 'curves.c', 'decision.c', 'estimator.c', 'outer_loop.c',
  'pairing.c', 'subbands.c', 'subconfigs.c')
