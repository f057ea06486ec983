project(
  'ccnquad',
  'fortran',
  version: '0.2.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'default_library=static'],
)

fs = import('fs')
fortran = meson.get_compiler('fortran')

fortran_args = []
if fortran.get_id() == 'gcc'
  # threads is unused without OpenMP.
  fortran_args += '-Wno-unused-dummy-argument'
endif

if get_option('python')
  subdir('interfaces/python')
  subdir_done()
endif

link_args = []
openmp = []
if get_option('openmp')
  if fortran.get_id() in ['gcc', 'llvm-flang']
    # Meson does not find flang's OpenMP.
    fortran_args += '-fopenmp'
    link_args += '-fopenmp'
  else
    openmp = dependency('openmp', language: 'fortran')
  endif
endif
if fortran.get_id() == 'llvm-flang'
  link_args += '-lm'
endif

ccnquad = library(
  'ccnquad',
  files(fs.read('fortran/sources.txt').split()),
  fortran_args: fortran_args,
  link_args: link_args,
  dependencies: openmp,
  link_language: 'fortran',
  version: meson.project_version(),
  install: true,
)
meson.add_install_script(
  'scripts/install_modules.py',
  ccnquad.full_path() + '.p',
  get_option('includedir') / 'ccnquad',
  install_tag: 'devel',
)
import('pkgconfig').generate(
  ccnquad,
  description: 'CCN spectra of aerosol populations from a few weighted points',
  subdirs: 'ccnquad',
  libraries: [link_args, openmp],
)
meson.override_dependency(
  'ccnquad',
  declare_dependency(
    link_with: ccnquad,
    link_args: link_args,
    dependencies: openmp,
    include_directories: ccnquad.private_dir_include(),
  ),
)
