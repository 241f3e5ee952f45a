"""What only the B lists can tell: which genes and samples a result depends on."""
