"""The fast path for one packing into equal bins: the plain packer, and the paper's procedure."""
