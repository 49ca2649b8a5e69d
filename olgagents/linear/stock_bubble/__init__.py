"""The stock-market bubble model of Miao, Wang and Xu (2015), and its variants."""
