def ratios(result):
    return {"mass": result.m_Y / result.m_X, "coupling": result.lam / 2}
