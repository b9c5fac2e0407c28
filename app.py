from icdcore.ui.navigation import navigate

navigate()
