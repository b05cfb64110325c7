"""HEnEx's day-ahead workbooks, read into series. They come from a folder: Zygos does not fetch them."""
