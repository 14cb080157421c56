nr_sources += files(
  'beams.c', 'coefficients.c', 'combinations.c', 'compile.c', 'frequency.c', 'shape.c', 'subset.c',
  'bits/groups.c', 'bits/part1.c', 'bits/part2.c', 'bits/subbands.c',
  'precoder/kernel_avx2.c', 'precoder/kernel_scalar.c', 'precoder/precoder.c',
)
