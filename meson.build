project(
  'ccnquad',
  'fortran',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['buildtype=release'],
)

fs = import('fs')
fortran = meson.get_compiler('fortran')
sources = files(fs.read('fortran/sources.txt').split())

fortran_args = []
if fortran.get_id() == 'gcc'
  # Ninja does not follow Fortran's include lines, so tie the flags to the included text.
  included = ''
  foreach line : fs.read('interfaces/ccnq_front_end.f90').splitlines()
    if line.strip().startswith('include "')
      name = 'interfaces' / line.split('"')[1]
      included += fs.read(name) == '' ? '' : fs.hash(name, 'md5').substring(0, 4)
    endif
  endforeach
  fortran_args += '-DCCNQ_INCLUDED=' + included
endif

if get_option('python')
  subdir('interfaces/python')
endif
