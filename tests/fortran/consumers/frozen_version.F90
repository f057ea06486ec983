!> A host that prints the library's version. Only add to this file.
program frozen_version
  use ccnquad, only: ccnq_version
  use checks, only: check, finish
  implicit none

  call check(verify(ccnq_version, "0123456789.") == 0 .and. index(ccnq_version, ".") > 1, "the version is numbers and dots")
  call finish()
end program frozen_version
