# `mkdocs serve` shows the manual; `.ci/run site` builds it into site/.
site_name: structpca
site_description: Better principal components in correlated noise
strict: true
use_directory_urls: false
hooks: [.ci/site_pages.py]
theme:
  name: material
  font: false
  features: [navigation.top, search.highlight, toc.integrate]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}
nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-table.md
      - tutorials/genetics.md
      - tutorials/single-cells.md
      - tutorials/first-sweep.md
      - tutorials/own-algorithm.md
  - Guides:
      - guides/install.md
      - guides/pca.md
      - guides/estimate.md
      - guides/sweeps.md
      - guides/studies.md
      - guides/merging.md
      - guides/cluster.md
      - guides/python.md
      - guides/python-computing.md
      - guides/figures.md
  - Reference:
      - reference/model.md
      - reference/estimators.md
      - reference/theory.md
      - reference/job-keys.md
      - reference/results-file.md
      - reference/pca.md
      - reference/estimate.md
      - reference/matrix-formats.md
      - reference/genotype-formats.md
      - reference/python-api.md
      - reference/cpp-api.md
      - reference/library-assumptions.md
  - Method:
      - method/notation.md
      - method/own-noise.md
      - method/replica.md
      - method/spectral-start.md
      - method/ledger.md
      - method/oamp.md
      - method/lazy-basis.md
      - method/rectangular.md
      - method/several-spikes.md
      - method/factors.md
      - method/large-tables.md
      - method/blind.md
      - method/matrices.md
      - method/spherical-integral.md
      - method/trace-ensemble.md
  - Project:
      - validation.md
      - performance.md
      - architecture.md
      - contributing.md
      - changelog.md
