# Debian's Kokkos has the Serial back end only. This builds one with OpenMP as well, from Debian's
# source package, and points Kokkos_DIR at it. It all happens once, in kokkos/ of the build folder.

set(FRACHEAT_KOKKOS_SOURCE_DIR "" CACHE PATH "Kokkos sources to build in place of Debian's")

# Runs a command in `folder`, and shows its output only if it fails.
function(fracheat_run folder)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${folder}"
                  RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT status EQUAL 0)
    list(JOIN ARGN " " command)
    message(NOTICE "${output}")
    message(FATAL_ERROR "Could not build Kokkos: `${command}` ended with ${status}.")
  endif()
endfunction()

# Sets `result` to deb-src lines for the repositories from which this system takes its release.
function(fracheat_source_repositories result)
  cmake_host_system_information(RESULT codename QUERY DISTRIB_VERSION_CODENAME)
  set(query apt-get indextargets --format "deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)"
            "Identifier: Packages")
  execute_process(COMMAND ${query} "Codename: ${codename}" OUTPUT_VARIABLE lines)
  if(NOT lines)
    # Without package lists, as in many containers, apt knows only what its sources say.
    execute_process(COMMAND ${query} --no-release-info "Release: ${codename}" OUTPUT_VARIABLE lines)
  endif()
  if(NOT lines)
    message(FATAL_ERROR "apt names no repository from which to fetch Kokkos. Run `apt-get update`, "
                        "or set FRACHEAT_KOKKOS_SOURCE_DIR to a folder with Kokkos's sources.")
  endif()
  # Each architecture repeats the line.
  string(REPLACE "\n" ";" lines "${lines}")
  list(REMOVE_DUPLICATES lines)
  list(JOIN lines "\n" lines)
  set(${result} "${lines}" PARENT_SCOPE)
endfunction()

# Puts the sources in `destination`. apt gets a state of its own, so that this needs no root and
# leaves the system's lists alone.
function(fracheat_fetch_kokkos destination)
  fracheat_source_repositories(repositories)
  set(state "${destination}-apt")
  file(REMOVE_RECURSE "${state}")
  file(MAKE_DIRECTORY "${state}/lists/partial" "${state}/cache" "${state}/none")
  file(WRITE "${state}/sources.list" "${repositories}")
  file(CONFIGURE OUTPUT "${state}/apt.conf" @ONLY CONTENT [[
Dir::Etc::SourceList "@state@/sources.list";
Dir::Etc::SourceParts "@state@/none";
Dir::State::Lists "@state@/lists";
Dir::Cache "@state@/cache";
Acquire::Retries "3";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
]])

  message(NOTICE "Downloading the source package trilinos, which holds Kokkos")
  fracheat_run("${state}" apt-get --config-file apt.conf update)
  fracheat_run("${state}" apt-get --config-file apt.conf source --download-only trilinos)
  file(GLOB archive "${state}/trilinos_*.orig.tar.*")
  list(FILTER archive EXCLUDE REGEX "\\.asc$")
  file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${state}/unpacked"
       PATTERNS "*/packages/kokkos/*")
  file(GLOB sources "${state}/unpacked/*/packages/kokkos")
  file(RENAME "${sources}" "${destination}")
  file(REMOVE_RECURSE "${state}")
endfunction()

function(fracheat_build_kokkos folder)
  set(sources "${FRACHEAT_KOKKOS_SOURCE_DIR}")
  if(NOT sources)
    set(sources "${folder}/source")
    if(NOT EXISTS "${sources}")
      fracheat_fetch_kokkos("${sources}")
    endif()
  endif()

  # The stamp is written last, so a build that was cut short starts again.
  string(SHA1 recipe "${sources};${CMAKE_CXX_COMPILER};${CMAKE_CXX_COMPILER_VERSION}")
  set(stamp "${folder}/install/${recipe}.stamp")
  if(EXISTS "${stamp}")
    return()
  endif()
  message(NOTICE "Building Kokkos with the Serial and OpenMP back ends")
  file(REMOVE_RECURSE "${folder}/build" "${folder}/install")
  file(MAKE_DIRECTORY "${folder}")
  fracheat_run("${folder}" ${CMAKE_COMMAND} -S "${sources}" -B build -G "${CMAKE_GENERATOR}"
               "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
               "-DCMAKE_INSTALL_PREFIX=${folder}/install"
               -DCMAKE_INSTALL_LIBDIR=lib
               -DCMAKE_BUILD_TYPE=Release
               -DCMAKE_CXX_STANDARD=20
               -DCMAKE_POSITION_INDEPENDENT_CODE=ON
               -DKokkos_ENABLE_SERIAL=ON
               -DKokkos_ENABLE_OPENMP=ON)
  fracheat_run("${folder}" ${CMAKE_COMMAND} --build build --config Release --target install)
  file(TOUCH "${stamp}")
endfunction()

fracheat_build_kokkos("${PROJECT_BINARY_DIR}/kokkos")
set(Kokkos_DIR "${PROJECT_BINARY_DIR}/kokkos/install/lib/cmake/Kokkos")
