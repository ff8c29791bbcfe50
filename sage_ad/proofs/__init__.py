"""
The paper's statements, as claims that the machine checks step by step.
"""
