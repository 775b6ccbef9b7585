"""The laws that switch: contact and dry friction. Several elements share each."""
