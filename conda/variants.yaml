# The Pythons to build for. Left open, the solver takes one that scikit-learn may not have yet.
python:
  - "3.13"
