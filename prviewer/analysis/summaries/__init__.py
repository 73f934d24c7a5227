"""What is known of the verdict, the optimum, each side and the start, as labels and sentences."""
