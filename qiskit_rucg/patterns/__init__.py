"""What a piece of circuit computes, apart from how it was written and how it will be built."""
