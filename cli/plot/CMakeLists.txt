# The system's Python has the distribution's matplotlib, which one earlier on PATH may lack.
find_program(FRACHEAT_PYTHON python3 HINTS /usr/bin)
file(READ fracheat_plot.py script)
if(FRACHEAT_PYTHON)
  string(REPLACE "#!/usr/bin/env python3" "#!${FRACHEAT_PYTHON}" script "${script}")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS fracheat_plot.py)

set(program ${PROJECT_BINARY_DIR}/bin/fracheat-plot)
file(GENERATE OUTPUT ${program} CONTENT "${script}"
     FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                      WORLD_READ WORLD_EXECUTE)
