nr_sources += files(
  'activate.c', 'aperiodic_rs.c', 'commit.c', 'cpu.c', 'due.c', 'forget.c', 'mac_ce.c', 'offers.c',
  'plain.c', 'pucch_mux.c', 'request.c', 'ruling.c', 'schedule.c', 'silence.c', 'sp_dci.c', 'state.c',
  'tdd.c', 'trigger.c', 'view.c',
)
