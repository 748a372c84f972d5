"""What happens if a surge starts here?"""
