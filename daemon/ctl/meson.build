# Each folder adds its sources, and the names of the commands that they define.
ctl_sources = files('band.c', 'dispatch.c', 'manual.c', 'output.c', 'svg.c', 'word.c')
ctl_commands = ['manual', 'completion']
foreach folder : ['offline', 'convert', 'check', 'report', 'link', 'timeline', 'grid', 'lte', 'live', 'sim']
  subdir(folder)
endforeach

ctl_symbols = []
foreach command : ctl_commands
  ctl_symbols += 'ctl_command_' + command.underscorify()
endforeach
ctl_sources += configure_file(input: 'commands.c.in', output: 'commands.c',
  configuration: {'names': ', '.join(ctl_symbols), 'addresses': '&' + ', &'.join(ctl_symbols)})

ctl_main = files('main.c')
ctl_needs = [layers['sim'], layers['server'], dependency('ncursesw')]
ctl_archive = static_library('ctl', ctl_sources, dependencies: ctl_needs, c_args: strict)
ctl_dep = declare_dependency(link_with: ctl_archive, dependencies: ctl_needs)
