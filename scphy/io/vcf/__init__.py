"""VCF and BCF. ``records`` splits lines, ``samples`` decodes cells, ``reader`` assembles them."""
