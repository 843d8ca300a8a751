# The templates and inline functions of TBB and Kokkos become weak symbols, of which the linker
# keeps one copy: perhaps the host's, built with other flags or preview features. This gives the
# library's copies private names, or hides them. The run-time state of both stays shared.
#
# Included, it defines the function. That runs this file again as a script, on the built objects.

if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(fracheat_keep_dependencies_private target)
    if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
      return()
    endif()
    set(list ${CMAKE_CURRENT_BINARY_DIR}/${target}-$<CONFIG>.symbols)
    set(script -DNM=${CMAKE_NM} -DLIST=${list} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE})
    if(BUILD_SHARED_LIBS)
      get_target_property(objects ${target} SOURCES)
      list(JOIN objects "$<SEMICOLON>" objects)
      add_custom_command(TARGET ${target} PRE_LINK VERBATIM
                         COMMAND ${CMAKE_COMMAND} "-DFILES=${objects}" -DSHARED=ON ${script})
      target_link_options(${target} PRIVATE LINKER:--version-script=${list})
    else()
      add_custom_command(TARGET ${target} POST_BUILD VERBATIM
                         COMMAND ${CMAKE_COMMAND} -DFILES=$<TARGET_FILE:${target}> ${script}
                         COMMAND ${CMAKE_OBJCOPY} --redefine-syms=${list} $<TARGET_FILE:${target}>)
    endif()
  endfunction()
  return()
endif()

execute_process(COMMAND ${NM} --defined-only --format=sysv ${FILES} OUTPUT_FILE ${LIST}.all
                COMMAND_ERROR_IS_FATAL ANY)
# Weak functions, virtual tables, and the names of the groups of constructors and destructors.
file(STRINGS ${LIST}.all symbols REGEX "\\| +W +\\| +FUNC\\||^_ZTV.*\\| +V +\\||[CD]5E.*\\| +n +\\|")
list(FILTER symbols INCLUDE REGEX "3tbb|6Kokkos|5desul")
list(FILTER symbols EXCLUDE REGEX "^_ZNK?8fracheat")
list(TRANSFORM symbols REPLACE " *\\|.*" "")
list(REMOVE_DUPLICATES symbols)
if(SHARED)
  list(JOIN symbols ";\n" text)
  file(WRITE ${LIST} "{ local:\n${text};\n};\n")
else()
  list(TRANSFORM symbols REPLACE "^.+$" "\\0 \\0.fracheat\n")
  list(JOIN symbols "" text)
  file(WRITE ${LIST} "${text}")
endif()
