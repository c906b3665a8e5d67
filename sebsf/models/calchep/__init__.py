"""This package reads models in the format of CalcHEP (Belyaev, Christensen and Pukhov, arXiv:1207.6082).

A CalcHEP model is four text files, which are tables of its variables, constraints (derived quantities), particles and
vertices. The module `files` reads them as text, and `particles` and `interactions` check them. `parsing` has their
expressions parsed by `variables` and `vertices`, and `model` evaluates those at each parameter point. `library` has our
versions of the micrOMEGAs functions that models call, and `gaps` reports the values that a model lacks.
"""
