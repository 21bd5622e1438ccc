"""The trust region's radius, and the samples that improve the fit."""
