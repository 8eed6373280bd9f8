"""The page stage: from a file to an upright, straight picture of its ink."""
