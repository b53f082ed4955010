//! Files as people type and export them, read through the program.
