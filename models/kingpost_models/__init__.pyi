from .sections import Catalogue as Catalogue
from .sections import Section as Section
