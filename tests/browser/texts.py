"""Names that HTML, JavaScript, TeX, Bokeh or a spreadsheet would read as instructions."""

IMAGE = "<img src=x onerror=alert(1)>"
TITLE = f"</title></script><!-- {IMAGE} {{{{ 7*7 }}}}"
REGIONS = ["</script>", IMAGE, "=1+1", "$$x$$", "__proto__"]
SECTORS = ["@name $x @{y}", '-2+3, "so"', "constructor"]
SCENARIOS = ["<b>$$tax$$</b>", "__proto__"]
GRID = '"><i>rates'
