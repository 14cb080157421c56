ctl_sources += files('charts.c', 'csi_json.c', 'decode.c', 'grant_file.c', 'members.c', 'part2.c', 'picture.c',
  'reception.c', 'uci_res.c')
ctl_commands += ['decode', 'part2', 'uci-res']
