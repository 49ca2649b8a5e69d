"""Rational-expectations solvers that several model families use."""
