ctl_sources += files('daemon.c', 'decision.c', 'lookup.c', 'roster.c', 'words.c')
ctl_sources += files('cell_change.c', 'due.c', 'plan.c', 'status.c', 'ue.c', 'ue_change.c', 'ue_move.c', 'ues.c',
  'watch.c', 'weights.c', 'replay.c', 'top/sample.c', 'top/screen.c', 'top/top.c')
ctl_commands += ['status', 'top', 'watch', 'cells', 'set-cell', 'reset-cell', 'remove-cell',
  'ues', 'ue', 'explain', 'add-ue', 'configure-ue', 'remove-ue', 'export-ue', 'import-ue',
  'due', 'plan', 'offers', 'precoder', 'phy-tables', 'replay']
