! Each public name stands for a per-cell routine and, for most, its batch.

public :: ccnq_critical_supersaturation
interface ccnq_critical_supersaturation
  module procedure cell_critical_supersaturation
end interface ccnq_critical_supersaturation

public :: ccnq_activation_diameter
interface ccnq_activation_diameter
  module procedure cell_activation_diameter
end interface ccnq_activation_diameter

public :: ccnq_project
interface ccnq_project
  module procedure cell_project
end interface ccnq_project

public :: ccnq_mix_species
interface ccnq_mix_species
  module procedure cell_mix_species, batch_mix_species
end interface ccnq_mix_species

public :: ccnq_points_from_modes
interface ccnq_points_from_modes
  module procedure cell_points_from_modes, batch_points_from_modes
end interface ccnq_points_from_modes

public :: ccnq_points_from_bins
interface ccnq_points_from_bins
  module procedure cell_points_from_bins, batch_points_from_bins
end interface ccnq_points_from_bins

public :: ccnq_moments_from_points
interface ccnq_moments_from_points
  module procedure cell_moments_from_points, batch_moments_from_points
end interface ccnq_moments_from_points

public :: ccnq_points_from_moments
interface ccnq_points_from_moments
  module procedure cell_points_from_moments, batch_points_from_moments
end interface ccnq_points_from_moments

public :: ccnq_compress
interface ccnq_compress
  module procedure cell_compress, batch_compress
end interface ccnq_compress

public :: ccnq_ccn_from_points
interface ccnq_ccn_from_points
  module procedure cell_ccn_from_points, batch_ccn_from_points
end interface ccnq_ccn_from_points

public :: ccnq_ccn_from_moments
interface ccnq_ccn_from_moments
  module procedure cell_ccn_from_moments, batch_ccn_from_moments
end interface ccnq_ccn_from_moments

public :: ccnq_activated_share
interface ccnq_activated_share
  module procedure cell_activated_share, batch_activated_share
end interface ccnq_activated_share

public :: ccnq_mix_air
interface ccnq_mix_air
  module procedure cell_mix_air, batch_mix_air
end interface ccnq_mix_air

public :: ccnq_remove
interface ccnq_remove
  module procedure cell_remove, batch_remove
end interface ccnq_remove

public :: ccnq_condense
interface ccnq_condense
  module procedure cell_condense, batch_condense
end interface ccnq_condense

public :: ccnq_coagulate
interface ccnq_coagulate
  module procedure cell_coagulate, batch_coagulate
end interface ccnq_coagulate

public :: ccnq_brownian_kernel
interface ccnq_brownian_kernel
  module procedure cell_brownian_kernel
end interface ccnq_brownian_kernel
