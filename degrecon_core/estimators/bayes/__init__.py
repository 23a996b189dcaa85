"""The default method: a posterior over the true degrees, averaged over many priors. See docs/methods.md."""
