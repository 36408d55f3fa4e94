# The Python package. Build it with: rattler-build build --recipe conda/recipe.yaml
package:
  name: structpca
  version: 1.2.0

source:
  path: ..

build:
  number: 0
  script: $PYTHON -m pip install --no-deps --no-build-isolation ./src/python

requirements:
  build:
    - c-compiler
    - cxx-compiler
    - cmake >=3.20
    - make
  host:
    - python
    - pip
    - setuptools
    - pybind11
    - openblas * openmp_*
    - eigen >=3.4
    - libboost-devel
    - fmt
    - zlib
    - libiconv
  run:
    - python
    - h5netcdf >=1.0
    - h5py >=3.0
    - matplotlib-base >=3.6
    - numpy
    - pandas >=1.5
    - scikit-learn >=1.2
    - scipy
    - xarray
  ignore_run_exports:
    from_package: [libboost-devel]

tests:
  # pip would install the package without its extension, so the test needs that.
  - script:
      - python -c "import structpca; print(structpca.sample(snr=3, n=100).run())"

about:
  summary: Bayes-optimal principal components in correlated noise
