"""Pictures of fracheat's results. `results` and `curves` read them, `field_picture` and
`curve_picture` draw them, and `command` is fracheat-plot."""
