import numpy as np
from PySide6.QtGui import QColor, QImage


def rgb(image):
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def share_near(image, colour):
    return np.mean(np.abs(rgb(image) - QColor(colour).getRgb()[:3]).max(axis=2) < 48)
