"""The local server behind `limbseek serve`."""
