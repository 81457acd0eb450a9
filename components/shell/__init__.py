"""The page around the views: header, picker, sliders, editor, sharing and lessons."""
