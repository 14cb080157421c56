# Each folder adds its sources, and the names of the commands that they define.
ctl_sources = files()
ctl_commands = []
foreach folder : ['convert', 'check', 'report', 'link', 'timeline', 'grid', 'lte', 'live', 'sim']
  subdir(folder)
endforeach

ctl_main = files('main.c')
ctl_needs = [layers['sim'], layers['server']]
ctl_archive = static_library('ctl', ctl_sources, dependencies: ctl_needs, c_args: strict)
ctl_dep = declare_dependency(link_with: ctl_archive, dependencies: ctl_needs)
