"""The type of a study's `model` key: any table of this folder, chosen by `type`."""

import operator
from functools import reduce
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from calibeta import models
from calibeta.models.base import ModelTable

if TYPE_CHECKING:
    AnyModel = ModelTable
else:
    _tables = [
        table
        for module in iter_modules(models.__path__)
        for table in getattr(import_module(f"{models.__name__}.{module.name}"), "TABLES", ())
    ]
    AnyModel = Annotated[reduce(operator.or_, _tables), Field(discriminator="type")]
