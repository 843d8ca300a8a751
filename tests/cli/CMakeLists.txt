file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  fracheat_add_pytest(cli ${script})
endforeach()
