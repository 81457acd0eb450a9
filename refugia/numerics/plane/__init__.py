"""What only two variables allow: nullclines, separatrices and return maps."""
