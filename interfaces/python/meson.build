add_languages('c', native: false)
py = import('python').find_installation(pure: false)

numpy_folders = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().splitlines()
# Passed as flags because Meson refuses include directories inside the source tree, where a .venv may be.
numpy_args = ['-I' + numpy_folders[0], '-I' + numpy_folders[1]]

# The kernels are built once for any processor and once for AVX2. The package picks one on import.
variants = {'baseline': []}
if get_option('avx2') and host_machine.cpu_family() == 'x86_64' and fortran.has_multi_arguments('-mavx2', '-mfma')
  variants += {'avx2': ['-mavx2', '-mfma']}
endif

binding = files('ccnq_binding.f90')
foreach variant, flags : variants
  wrappers = custom_target(
    'wrappers_' + variant,
    input: ['generate_wrappers.py', binding],
    output: [f'_kernels_@variant@.c', f'_kernels_@variant@.f90', f'_wrapped_@variant@.py'],
    command: [py, '@INPUT0@', variant, '@OUTDIR@', binding],
    install: true,
    install_dir: [false, false, py.get_install_dir() / 'ccnquad'],
    install_tag: 'python-runtime',
  )
  py.extension_module(
    '_kernels_' + variant,
    [files(fs.read('sources.txt').split()), wrappers[0], wrappers[1], numpy_folders[1] / 'fortranobject.c'],
    # The C only converts arguments, and is long: optimising it further would add time to the build and save none.
    c_args: [numpy_args, '-O1'],
    fortran_args: fortran_args + flags + fortran.get_supported_arguments('-fno-semantic-interposition'),
    link_language: 'fortran',
    install: true,
    subdir: 'ccnquad',
  )
endforeach

install_subdir(
  meson.project_source_root() / 'python' / 'ccnquad',
  install_dir: py.get_install_dir(),
  install_tag: 'python-runtime',
)
