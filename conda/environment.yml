# Everything that builds the program and the Python package. docs/guides/install.md has the steps.
name: structpca
channels: [conda-forge, nodefaults]
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.20
  - ninja
  - openmpi
  - hdf5 * mpi_openmpi_*
  - openblas * openmp_*
  - eigen >=3.4
  - libboost-devel
  - fmt
  - zlib
  - libiconv
  - libzip
  - expat
  - python >=3.10
  - pip
  - setuptools
  - pybind11
  - h5netcdf
  - h5py
  - matplotlib-base
  - numpy
  - pandas
  - scikit-learn
  - scipy
  - xarray
