"""The field registry, the release gate and the files of a published dataset."""
