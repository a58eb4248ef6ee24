from .frames.frame import Frame as Frame
from .frames.layout import Member as Member
from .sections import Catalogue as Catalogue
from .sections import Section as Section
from .trusses.truss import Truss as Truss
