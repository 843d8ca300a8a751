# The system's Python has the distribution's matplotlib, which one earlier on PATH may lack.
find_program(FRACHEAT_PYTHON python3 HINTS /usr/bin)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS launcher.py)

# Writes a command that finds the package fracheat_plot in the folder `modules`.
function(fracheat_write_plot_launcher program modules)
  file(READ ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/launcher.py script)
  string(REPLACE "@modules@" "${modules}" script "${script}")
  if(FRACHEAT_PYTHON)
    string(REPLACE "#!/usr/bin/env python3" "#!${FRACHEAT_PYTHON}" script "${script}")
  endif()
  file(GENERATE OUTPUT ${program} CONTENT "${script}"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                        WORLD_READ WORLD_EXECUTE)
endfunction()

fracheat_write_plot_launcher(${PROJECT_BINARY_DIR}/bin/fracheat-plot ${PROJECT_SOURCE_DIR}/python)
