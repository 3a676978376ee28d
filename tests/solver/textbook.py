"""Each update as its source prints it, on explicit matrices. Shares no code with the solver."""

import numpy as np
from numpy import outer
from numpy.linalg import det, inv


def sr1(H, s, y, g):
    w = s - H @ y
    return H + outer(w, w) / (w @ y)


def dfp(H, s, y, g):
    return H + outer(s, s) / (s @ y) - H @ outer(y, y) @ H / (y @ H @ y)


def bfgs(H, s, y, g):
    left = np.eye(len(s)) - outer(s, y) / (s @ y)
    return left @ H @ left.T + outer(s, s) / (s @ y)


def msr1(H, s, y, g, factor=2.0):
    return sr1(H, factor * (y @ H @ y) / (y @ s) * s, y, g)


def psi_sr1(H, s, y, g, psi=0.5):
    g_bar = g - psi * (g @ s) / (s @ y) * y
    return sr1(H, s, g_bar - g, g)


def logistic_dfp(H, s, y, g, mu=0.9, gamma=0.5):
    return H - H @ outer(y, y) @ H / (y @ H @ y) + mu * gamma * (1 - gamma) * outer(s, s) / (s @ y)


def beta_bfgs(H, s, y, g):
    B = inv(H)
    beta = (s @ B @ s) / (s @ y)
    return inv(B + beta * outer(y, y) / (y @ s) - B @ outer(s, s) @ B / (s @ B @ s))


def alpha_dfp(H, s, y, g, reading="printed"):
    B = inv(H)
    alpha = y @ H @ y * det(B) ** 2 / (s @ B @ s) if reading == "printed" else y @ H @ y / (s @ y)
    return dfp(H, alpha * s, y, g)


def convex(H, s, y, g, lambda1=0.5, lambda2=None, reading="printed", clip=False):
    lambda2 = 1 / (1 + y @ H @ y / (s @ y)) if lambda2 is None else lambda2
    lambda2 = min(lambda2, 1 - lambda1) if clip else lambda2
    third = (1 - lambda1 - lambda2) * alpha_dfp(H, s, y, g, reading)
    return lambda1 * msr1(H, s, y, g) + lambda2 * beta_bfgs(H, s, y, g) + third


def broyden(H, s, y, g, phi=0.5):
    return (1 - phi) * bfgs(H, s, y, g) + phi * dfp(H, s, y, g)


def hoshino(H, s, y, g):
    u, b = H @ y, s @ y
    return H + 2 * outer(s, s) / b - outer(s + u, s + u) / (b + y @ u)


def damped_bfgs(H, s, y, g):
    Bs = inv(H) @ s
    theta = 0.8 * (s @ Bs) / (s @ Bs - s @ y) if s @ y < 0.2 * s @ Bs else 1
    return bfgs(H, s, theta * y + (1 - theta) * Bs, g)


def ss_bfgs(H, s, y, g):
    return bfgs(max(1, s @ inv(H) @ s / (s @ y)) * H, s, y, g)


def ss_broyden(H, s, y, g):
    u = H @ y
    a, b, c = y @ u, s @ y, s @ inv(H) @ s
    h, q = a / b, c / b
    e, v = q * h - 1, s / b - u / a
    rho_minus = min(1, h * (1 - np.sqrt(abs(e) / (1 + e))))
    theta = max((rho_minus - 1) / e, min(1 / rho_minus, (1 - q) / q))
    sigma, rho_plus = 1 + e * theta, min(1, 1 / q)
    p = abs(sigma) ** (1 / (1 - len(s)))
    T = min(rho_plus * p, sigma) if theta <= 0 else rho_plus * min(p, 1 / theta)
    return (H - outer(u, u) / a + (1 - theta) / sigma * a * outer(v, v)) / T + outer(s, s) / b
