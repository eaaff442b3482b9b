# minizip, zlib and Expat, for .xlsx. Their static archives are merged into one object of the library, with their
# symbols hidden or renamed. So no consumer needs them, and none of their symbols meets a consumer's own copy.

set(workbook_functions
  unzClose unzCloseCurrentFile unzGetCurrentFileInfo64 unzLocateFile unzOpen2_64 unzOpenCurrentFile unzReadCurrentFile
  XML_Parse XML_ParserCreate XML_ParserFree XML_SetCharacterDataHandler XML_SetElementHandler XML_SetStartDoctypeDeclHandler
  XML_SetUserData XML_StopParser)

find_path(POISSONITY_INCLUDE_minizip minizip/unzip.h)
find_path(POISSONITY_INCLUDE_expat expat.h)
foreach(name minizip expat z)
  find_library(POISSONITY_ARCHIVE_${name} lib${name}.a)
  list(APPEND workbook_archives ${POISSONITY_ARCHIVE_${name}})
endforeach()

set(POISSONITY_READS_WORKBOOKS ON)
if(NOT CMAKE_OBJCOPY OR "${workbook_archives};${POISSONITY_INCLUDE_minizip};${POISSONITY_INCLUDE_expat}" MATCHES NOTFOUND)
  set(POISSONITY_READS_WORKBOOKS OFF)
  message(WARNING "poissonity will not read .xlsx, which needs the static libraries of minizip, Expat and zlib.\n"
                  "On Debian or Ubuntu: sudo apt-get install libminizip-dev libexpat1-dev zlib1g-dev")
  target_sources(poissonity_core PRIVATE host/reading/no_zip_archive.cpp)
  return()
endif()

set(POISSONITY_WORKBOOK_OBJECT ${PROJECT_BINARY_DIR}/workbook_libraries.o)
list(TRANSFORM workbook_functions PREPEND --undefined= OUTPUT_VARIABLE wanted)
list(TRANSFORM workbook_functions REPLACE ".+" "\\0=poissonity_\\0" OUTPUT_VARIABLE renames)
list(TRANSFORM renames PREPEND --redefine-sym= OUTPUT_VARIABLE rename_flags)
add_custom_command(OUTPUT ${POISSONITY_WORKBOOK_OBJECT} DEPENDS ${workbook_archives} VERBATIM
  COMMAND ${CMAKE_LINKER} -r ${wanted} ${workbook_archives} -o ${POISSONITY_WORKBOOK_OBJECT}
  COMMAND ${CMAKE_OBJCOPY} ${rename_flags} --wildcard --keep-global-symbol=poissonity_* ${POISSONITY_WORKBOOK_OBJECT})
add_custom_target(poissonity_workbook_libraries DEPENDS ${POISSONITY_WORKBOOK_OBJECT})
add_dependencies(poissonity_core poissonity_workbook_libraries)

target_sources(poissonity_core PRIVATE host/reading/zip_archive.cpp)
target_include_directories(poissonity_core SYSTEM PRIVATE ${POISSONITY_INCLUDE_minizip} ${POISSONITY_INCLUDE_expat})
set_source_files_properties(host/reading/zip_archive.cpp PROPERTIES COMPILE_DEFINITIONS "${renames}")
