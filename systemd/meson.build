# csid.service and csid@.service, each with its two sockets, come from the same two templates.
settings_dir = get_option('prefix') / get_option('sysconfdir') / 'csid'

foreach kind : [
  {'at': '', 'instance': '', 'of': '', 'folder': 'csid', 'settings': 'csid.json'},
  {'at': '@', 'instance': '@%i', 'of': ' of cell group %i', 'folder': 'csid/%i', 'settings': '%i.json'},
]
  values = kind + {'csid': get_option('prefix') / get_option('bindir') / 'csid', 'settings_dir': settings_dir}
  configure_file(input: 'csid.service.in', output: 'csid' + kind['at'] + '.service', configuration: values,
    install_dir: get_option('unit_dir'))
  foreach socket, group : {'scheduler': 'csid', 'phy': 'csid-phy'}
    configure_file(input: 'csid.socket.in', output: 'csid-' + socket + kind['at'] + '.socket',
      configuration: values + {'socket': socket, 'group': group}, install_dir: get_option('unit_dir'))
  endforeach
endforeach

install_data('csid.sysusers', rename: 'csid.conf', install_dir: 'lib/sysusers.d')
meson.add_install_script('install-settings.sh', files('csid.json'), settings_dir)
