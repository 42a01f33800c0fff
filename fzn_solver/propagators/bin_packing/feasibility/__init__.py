"""The check that the unpacked items can still fit the bins, by L2 or the DFFs."""
